"""A fingerprint of all that the public views show."""


def view_digests(db, views):
    """The count and a hash of each view's rows. `views` lists the columns to take, as "name TYPE"."""
    parts = []
    for view, columns in views.items():
        cells = ", ".join(f"""coalesce("{column.split()[0]}"::VARCHAR, 'NULL')""" for column in columns)
        rows = f"SELECT concat_ws('|', {cells}) AS line FROM {view}"
        digest = "count(*) || ' rows, ' || md5(coalesce(string_agg(line, ';' ORDER BY line), ''))"
        parts.append(f"SELECT '{view}' AS name, {digest} AS digest FROM ({rows})")
    found = db.sql(" UNION ALL ".join(parts) + " ORDER BY name")
    return dict(zip(found["name"], found["digest"], strict=True))
