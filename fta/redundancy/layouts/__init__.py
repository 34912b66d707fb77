"""The forms of the redundancy studies, as `fta.studies.layout` describes them."""
