"""The graphical editor of a fault tree."""
