"""The verbs: the only code that joins the other packages."""
