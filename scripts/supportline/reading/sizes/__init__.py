"""How many tests each family had."""
