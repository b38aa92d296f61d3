"""Make expressions shorter on their graph, without multiplying anything out."""
