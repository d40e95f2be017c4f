"""DuckDB: opening and locking, migrations, versions and runs. The only code that writes to the database."""
