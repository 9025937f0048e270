"""From survey and registry data to cancers prevented, with the age-structured model."""
