"""The keys to the exercises: exercise 1.2a is the function `exercise_a` in `lesson_1_2.py`.

A student's copy of a lesson calls these by name, so a released exercise keeps its name and meaning.
"""
