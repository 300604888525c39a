from pvcore.module.saved import holds_module, load_module  # noqa: F401
