"""Orders of elimination that keep a factor sparse: minimum degree and nested dissection."""
