"""Tables on sheets, in the shapes that planners keep."""
