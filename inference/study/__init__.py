"""Study files: what to fit, validated before anything compiles."""
