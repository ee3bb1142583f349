"""Small widgets that know nothing about unmixing."""
