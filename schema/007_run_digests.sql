-- Format 7: a checksum of each run's rows in each result table, by which `vawsdb doctor` finds a change to any of them.
-- Runs that were stored before this format have none. vaws_db/store/digests.py defines the checksum.

CREATE TABLE vaws_store.run_digests (
    run_id INTEGER NOT NULL,
    table_name VARCHAR NOT NULL,  -- a result table, or 'runs' for the run's size, seed, overrides and source
    digest VARCHAR NOT NULL  -- 16 hexadecimal digits
);
