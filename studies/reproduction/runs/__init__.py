"""A study's runs: which there are, where they are done, and the folder that keeps them."""
