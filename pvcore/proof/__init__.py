"""A proven lower bound on the RMSE that any circuit of a model can reach."""
