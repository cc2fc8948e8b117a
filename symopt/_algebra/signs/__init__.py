"""The sign of an expression on a domain: `domain.Domain` tries the rules of the other modules."""
