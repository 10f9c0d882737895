"""The built-in strategies, one module or folder each. `routing.catalogue` names them."""
