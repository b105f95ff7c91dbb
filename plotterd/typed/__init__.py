"""Values as people type them. What could mean two things is refused, or its reading is said back."""
