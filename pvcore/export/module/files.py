from pvcore.export.module_files import save_module, save_translated, translated_csv  # noqa: F401
