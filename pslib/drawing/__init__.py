"""How tasks, curves and policies are drawn. These take plain arrays, and know no other layer."""
