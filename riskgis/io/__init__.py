"""Every reader and writer: the only place that knows files and CRSs."""
