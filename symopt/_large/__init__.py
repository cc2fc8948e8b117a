"""Large LPs and MILPs: floating point guides, exact arithmetic decides."""
