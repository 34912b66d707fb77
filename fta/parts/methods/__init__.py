"""From a part's data to an assembly's figures. Imports no Django."""
