"""Files and typed values, in and out."""
