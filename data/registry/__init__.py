"""Cancer-registry tables: cases and person-years by age and period."""
