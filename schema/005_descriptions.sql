-- Format 5: the text that a house was generated from.

-- The text is not part of the content hash, which covers the tables that it gives. A version has at most one text, and
-- keeps the first that it was imported from.
CREATE TABLE vaws_store.descriptions (
    version_id INTEGER PRIMARY KEY REFERENCES vaws_store.versions (version_id),
    description VARCHAR NOT NULL
);

CREATE VIEW descriptions AS
SELECT v.name AS scenario, v.version, d.description
FROM vaws_store.descriptions d JOIN vaws_store.versions v USING (version_id)
WHERE v.kind = 'scenario' AND NOT v.removed;
COMMENT ON VIEW descriptions IS 'One row per version that was imported from a description of a house';
COMMENT ON COLUMN descriptions.scenario IS 'Name of the scenario';
COMMENT ON COLUMN descriptions.version IS 'Its version, from 1';
COMMENT ON COLUMN descriptions.description IS 'The TOML text of the description, with its comments';
