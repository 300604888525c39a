from pvcore.export.module_tables import rating_rows, translation_rows  # noqa: F401
