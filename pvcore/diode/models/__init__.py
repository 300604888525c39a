"""The circuit models, one a file. `pvcore.diode.catalogue` lists them."""
