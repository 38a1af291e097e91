"""The paper's heuristics, the fast search and the dispatch policies."""
