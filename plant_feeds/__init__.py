"""Internal. People's files in, validated rows and findings out; and the archive that keeps them."""
