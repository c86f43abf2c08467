"""Many problem files, solved in worker processes. Only `solving`, in a worker, loads NumPy."""
