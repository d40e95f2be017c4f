-- Format 6: the conclusions of `vawsdb sensitivity` and `vawsdb calibrate`.
--
-- Every table has a version_id: the base of the study, or the calibrated scenario. Removing that version purges the
-- rows with its inputs. `checksum` covers all that a result holds, and `doctor` verifies it.

-- Sensitivity --------------------------------------------------------------------------------------------------------

-- Earlier results of a study stay, to be used again. The views show the one that was asked for last.
CREATE TABLE vaws_store.sensitivities (
    sensitivity_id INTEGER PRIMARY KEY,
    version_id INTEGER NOT NULL,
    study VARCHAR NOT NULL,
    request_hash VARCHAR NOT NULL,  -- of everything that the numbers depend on
    options_hash VARCHAR NOT NULL,  -- of what a sweep of the same study would share: options, seed, hazard, discounting
    inputs_hash VARCHAR NOT NULL,  -- of the study's [[uncertain]] tables
    base_is_pinned BOOLEAN NOT NULL,  -- the study names its base as NAME@3, so newer versions do not concern it
    n_draws INTEGER NOT NULL CHECK (n_draws > 0),
    n_simulations INTEGER NOT NULL CHECK (n_simulations > 0),
    n_models INTEGER NOT NULL CHECK (n_models > 0),
    seed BIGINT NOT NULL,
    budget DOUBLE CHECK (budget >= 0),
    notes VARCHAR[] NOT NULL,
    warnings VARCHAR[] NOT NULL,
    engine_version VARCHAR NOT NULL,
    created_at TIMESTAMP NOT NULL,
    checksum VARCHAR NOT NULL,
    asked INTEGER NOT NULL,  -- rises with each request
    outdated BOOLEAN NOT NULL  -- a later sweep found the study changed
);

CREATE TABLE vaws_store.sensitivity_inputs (
    sensitivity_id INTEGER NOT NULL,
    version_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    varied VARCHAR NOT NULL,
    input VARCHAR NOT NULL,
    distribution VARCHAR NOT NULL,
    share DOUBLE,
    worth_knowing DOUBLE
);

CREATE TABLE vaws_store.sensitivity_options (
    sensitivity_id INTEGER NOT NULL,
    version_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    varied VARCHAR NOT NULL,
    measures VARCHAR NOT NULL,
    npv_mean DOUBLE NOT NULL,
    npv_p05 DOUBLE NOT NULL,
    npv_p50 DOUBLE NOT NULL,
    npv_p95 DOUBLE NOT NULL,
    bcr_p05 DOUBLE,
    bcr_p50 DOUBLE,
    bcr_p95 DOUBLE,
    p_pays DOUBLE NOT NULL,
    p_best DOUBLE NOT NULL,
    npv_mean_continuous DOUBLE
);

CREATE TABLE vaws_store.sensitivity_draws (
    sensitivity_id INTEGER NOT NULL,
    version_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    draw INTEGER NOT NULL,
    input VARCHAR NOT NULL,
    factor DOUBLE NOT NULL
);

CREATE TABLE vaws_store.sensitivity_results (
    sensitivity_id INTEGER NOT NULL,
    version_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    varied VARCHAR NOT NULL,
    draw INTEGER NOT NULL,
    measures VARCHAR NOT NULL,
    cost DOUBLE NOT NULL,
    aal DOUBLE NOT NULL,
    aal_saved DOUBLE NOT NULL,
    npv DOUBLE NOT NULL,
    bcr DOUBLE
);

CREATE VIEW vaws_store.latest_sensitivities AS
SELECT s.*, v.name AS base_scenario, v.version AS base_version,
    NOT s.outdated AND (s.base_is_pinned OR NOT EXISTS (
        SELECT 1 FROM vaws_store.versions newer
        WHERE newer.kind = v.kind AND newer.name = v.name AND newer.version > v.version AND NOT newer.removed
    )) AS is_current
FROM vaws_store.sensitivities s JOIN vaws_store.versions v USING (version_id)
WHERE NOT v.removed
QUALIFY s.asked = max(s.asked) OVER (PARTITION BY s.study);
COMMENT ON VIEW vaws_store.latest_sensitivities IS 'For each study, the sensitivity that was asked for last';

CREATE VIEW sensitivities AS
SELECT study, base_scenario, base_version, n_draws, n_simulations, n_models, seed, budget, notes, warnings,
    engine_version, created_at, is_current
FROM vaws_store.latest_sensitivities;
COMMENT ON VIEW sensitivities IS 'One row per study, for the sensitivity that was asked for last';
COMMENT ON COLUMN sensitivities.study IS 'Name of the study';
COMMENT ON COLUMN sensitivities.base_scenario IS 'The scenario that its measures are applied to';
COMMENT ON COLUMN sensitivities.base_version IS 'The version of that scenario';
COMMENT ON COLUMN sensitivities.n_draws IS 'Number of draws of the inputs';
COMMENT ON COLUMN sensitivities.n_simulations IS
    'Number of sets of house inputs; draws that differ only in money share one';
COMMENT ON COLUMN sensitivities.n_models IS 'Number of houses in each simulation';
COMMENT ON COLUMN sensitivities.seed IS 'Seed of the draws';
COMMENT ON COLUMN sensitivities.budget IS 'The most that an option may cost, dollars; NULL for no limit';
COMMENT ON COLUMN sensitivities.notes IS 'What was assumed, the hazard and discounting included';
COMMENT ON COLUMN sensitivities.warnings IS 'Why a number may mislead';
COMMENT ON COLUMN sensitivities.engine_version IS 'The release that computed it';
COMMENT ON COLUMN sensitivities.created_at IS 'When it was computed, UTC';
COMMENT ON COLUMN sensitivities.is_current IS
    'False once the base has a newer version, or a sweep finds the study changed';

CREATE VIEW sensitivity_options AS
SELECT s.study, t.varied, t.measures, t.npv_mean, t.npv_p05, t.npv_p50, t.npv_p95, t.bcr_p05, t.bcr_p50, t.bcr_p95,
    t.p_pays, t.p_best, t.npv_mean_continuous, s.is_current
FROM vaws_store.sensitivity_options t JOIN vaws_store.latest_sensitivities s USING (sensitivity_id)
ORDER BY s.study, t.position;
COMMENT ON VIEW sensitivity_options IS 'One row per study and option: how its value is spread over the draws';
COMMENT ON COLUMN sensitivity_options.study IS 'Name of the study';
COMMENT ON COLUMN sensitivity_options.varied IS 'The values of the [vary] settings; empty if the study has none';
COMMENT ON COLUMN sensitivity_options.measures IS 'The measures, joined by +; none for the house as it is';
COMMENT ON COLUMN sensitivity_options.npv_mean IS 'Mean net present value, dollars';
COMMENT ON COLUMN sensitivity_options.npv_p05 IS '5th percentile of the net present value, dollars';
COMMENT ON COLUMN sensitivity_options.npv_p50 IS 'Median net present value, dollars';
COMMENT ON COLUMN sensitivity_options.npv_p95 IS '95th percentile of the net present value, dollars';
COMMENT ON COLUMN sensitivity_options.bcr_p05 IS '5th percentile of benefit over cost; NULL without a cost';
COMMENT ON COLUMN sensitivity_options.bcr_p50 IS 'Median of benefit over cost; NULL without a cost';
COMMENT ON COLUMN sensitivity_options.bcr_p95 IS '95th percentile of benefit over cost; NULL without a cost';
COMMENT ON COLUMN sensitivity_options.p_pays IS 'Share of the draws in which the net present value is above 0';
COMMENT ON COLUMN sensitivity_options.p_best IS 'Share of the draws in which it has the highest net present value';
COMMENT ON COLUMN sensitivity_options.npv_mean_continuous IS
    'Estimate of npv_mean under the continuous solver; NULL if the study already uses it';
COMMENT ON COLUMN sensitivity_options.is_current IS
    'False once the base has a newer version, or a sweep finds the study changed';

CREATE VIEW sensitivity_inputs AS
SELECT s.study, t.varied, t.input, t.distribution, t.share, t.worth_knowing, s.is_current
FROM vaws_store.sensitivity_inputs t JOIN vaws_store.latest_sensitivities s USING (sensitivity_id)
ORDER BY s.study, t.position;
COMMENT ON VIEW sensitivity_inputs IS 'One row per study and uncertain input: how much it matters';
COMMENT ON COLUMN sensitivity_inputs.study IS 'Name of the study';
COMMENT ON COLUMN sensitivity_inputs.varied IS 'The values of the [vary] settings; empty if the study has none';
COMMENT ON COLUMN sensitivity_inputs.input IS 'The input, such as strength:batten';
COMMENT ON COLUMN sensitivity_inputs.distribution IS 'How its factor is drawn, in words';
COMMENT ON COLUMN sensitivity_inputs.share IS
    'The share of the variance in the net present value of the best retrofit that it explains alone; NULL with too few draws';
COMMENT ON COLUMN sensitivity_inputs.worth_knowing IS
    'What knowing it exactly before choosing would gain on average, dollars per house';
COMMENT ON COLUMN sensitivity_inputs.is_current IS
    'False once the base has a newer version, or a sweep finds the study changed';

CREATE VIEW sensitivity_draws AS
SELECT s.study, t.draw, t.input, t.factor, s.is_current
FROM vaws_store.sensitivity_draws t JOIN vaws_store.latest_sensitivities s USING (sensitivity_id)
ORDER BY s.study, t.position;
COMMENT ON VIEW sensitivity_draws IS 'One row per study, draw and uncertain input';
COMMENT ON COLUMN sensitivity_draws.study IS 'Name of the study';
COMMENT ON COLUMN sensitivity_draws.draw IS 'Number of the draw, from 0';
COMMENT ON COLUMN sensitivity_draws.input IS 'The input, such as strength:batten';
COMMENT ON COLUMN sensitivity_draws.factor IS 'The factor on its stated value';
COMMENT ON COLUMN sensitivity_draws.is_current IS
    'False once the base has a newer version, or a sweep finds the study changed';

CREATE VIEW sensitivity_results AS
SELECT s.study, t.varied, t.draw, t.measures, t.cost, t.aal, t.aal_saved, t.npv, t.bcr, s.is_current
FROM vaws_store.sensitivity_results t JOIN vaws_store.latest_sensitivities s USING (sensitivity_id)
ORDER BY s.study, t.position;
COMMENT ON VIEW sensitivity_results IS 'One row per study, draw and option';
COMMENT ON COLUMN sensitivity_results.study IS 'Name of the study';
COMMENT ON COLUMN sensitivity_results.varied IS 'The values of the [vary] settings; empty if the study has none';
COMMENT ON COLUMN sensitivity_results.draw IS 'Number of the draw, from 0';
COMMENT ON COLUMN sensitivity_results.measures IS 'The measures, joined by +; none for the house as it is';
COMMENT ON COLUMN sensitivity_results.cost IS 'What the measures cost in this draw, dollars';
COMMENT ON COLUMN sensitivity_results.aal IS 'Average annual loss, dollars';
COMMENT ON COLUMN sensitivity_results.aal_saved IS 'The annual loss without measures, less this one, dollars';
COMMENT ON COLUMN sensitivity_results.npv IS 'Net present value, dollars';
COMMENT ON COLUMN sensitivity_results.bcr IS 'Benefit over cost; NULL without a cost';
COMMENT ON COLUMN sensitivity_results.is_current IS
    'False once the base has a newer version, or a sweep finds the study changed';

-- Calibration --------------------------------------------------------------------------------------------------------

CREATE TABLE vaws_store.calibrations (
    version_id INTEGER PRIMARY KEY,
    request_hash VARCHAR NOT NULL,  -- of everything that the fit depends on
    target VARCHAR NOT NULL,
    n_models INTEGER NOT NULL CHECK (n_models > 0),
    seed BIGINT NOT NULL,
    rms_before DOUBLE NOT NULL,
    rms_after DOUBLE NOT NULL,
    notes VARCHAR[] NOT NULL,
    warnings VARCHAR[] NOT NULL,
    checksum VARCHAR NOT NULL
);

CREATE TABLE vaws_store.calibration_factors (
    version_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    input VARCHAR NOT NULL,
    factor DOUBLE NOT NULL
);

CREATE TABLE vaws_store.calibration_targets (
    version_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    wind_speed DOUBLE NOT NULL,
    di DOUBLE NOT NULL,
    houses DOUBLE NOT NULL,
    fitted BOOLEAN NOT NULL
);

CREATE TABLE vaws_store.calibration_curves (
    version_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    wind_speed DOUBLE NOT NULL,
    di_before DOUBLE NOT NULL,
    di_after DOUBLE NOT NULL
);

CREATE VIEW calibrations AS
SELECT v.name AS scenario, v.version, v.parent_scenario, v.parent_version, t.target, t.n_models, t.seed,
    t.rms_before, t.rms_after, t.notes, t.warnings
FROM vaws_store.calibrations t JOIN vaws_store.versions v USING (version_id)
WHERE NOT v.removed;
COMMENT ON VIEW calibrations IS 'One row per version that `calibrate` made';
COMMENT ON COLUMN calibrations.scenario IS 'Name of the calibrated scenario';
COMMENT ON COLUMN calibrations.version IS 'Its version, from 1';
COMMENT ON COLUMN calibrations.parent_scenario IS 'The scenario that the factors were put on';
COMMENT ON COLUMN calibrations.parent_version IS 'The version of that scenario';
COMMENT ON COLUMN calibrations.target IS 'The file that was fitted, with the id of its curve if it has several';
COMMENT ON COLUMN calibrations.n_models IS 'Number of houses in each simulation';
COMMENT ON COLUMN calibrations.seed IS 'Seed of the houses';
COMMENT ON COLUMN calibrations.rms_before IS 'Root mean square miss of the parent, in damage index';
COMMENT ON COLUMN calibrations.rms_after IS 'The same after the fit, on houses that the fit did not see';
COMMENT ON COLUMN calibrations.notes IS 'How the target was read, and what was assumed';
COMMENT ON COLUMN calibrations.warnings IS 'Why the factors may mislead';

CREATE VIEW calibration_factors AS
SELECT v.name AS scenario, v.version, t.input, t.factor
FROM vaws_store.calibration_factors t JOIN vaws_store.versions v USING (version_id)
WHERE NOT v.removed
ORDER BY v.name, v.version, t.position;
COMMENT ON VIEW calibration_factors IS 'One row per calibrated version and varied input';
COMMENT ON COLUMN calibration_factors.scenario IS 'Name of the calibrated scenario';
COMMENT ON COLUMN calibration_factors.version IS 'Its version, from 1';
COMMENT ON COLUMN calibration_factors.input IS 'The input, such as strength:batten';
COMMENT ON COLUMN calibration_factors.factor IS 'The factor on the value in the parent';

CREATE VIEW calibration_targets AS
SELECT v.name AS scenario, v.version, t.wind_speed, t.di, t.houses, t.fitted
FROM vaws_store.calibration_targets t JOIN vaws_store.versions v USING (version_id)
WHERE NOT v.removed
ORDER BY v.name, v.version, t.position;
COMMENT ON VIEW calibration_targets IS 'One row per calibrated version and row of its target';
COMMENT ON COLUMN calibration_targets.scenario IS 'Name of the calibrated scenario';
COMMENT ON COLUMN calibration_targets.version IS 'Its version, from 1';
COMMENT ON COLUMN calibration_targets.wind_speed IS 'Gust speed at 10 m, m/s';
COMMENT ON COLUMN calibration_targets.di IS 'The damage index that was aimed for';
COMMENT ON COLUMN calibration_targets.houses IS 'The weight of the row';
COMMENT ON COLUMN calibration_targets.fitted IS 'False for a row that lies outside the speeds of the scenario';

CREATE VIEW calibration_curves AS
SELECT v.name AS scenario, v.version, t.wind_speed, t.di_before, t.di_after
FROM vaws_store.calibration_curves t JOIN vaws_store.versions v USING (version_id)
WHERE NOT v.removed
ORDER BY v.name, v.version, t.position;
COMMENT ON VIEW calibration_curves IS 'One row per calibrated version and speed';
COMMENT ON COLUMN calibration_curves.scenario IS 'Name of the calibrated scenario';
COMMENT ON COLUMN calibration_curves.version IS 'Its version, from 1';
COMMENT ON COLUMN calibration_curves.wind_speed IS 'Gust speed at 10 m, m/s';
COMMENT ON COLUMN calibration_curves.di_before IS 'Mean damage index of the parent';
COMMENT ON COLUMN calibration_curves.di_after IS
    'Mean damage index with the factors, on houses that the fit did not see';
