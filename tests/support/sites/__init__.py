"""Small tasks with periods and batteries, their optimum, and the methods held to it."""
