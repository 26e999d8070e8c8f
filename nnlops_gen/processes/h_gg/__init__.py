"""H -> g g in the heavy-top effective theory."""
