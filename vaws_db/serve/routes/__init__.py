"""The pages and forms of the app, one module for each thing that a user does."""
