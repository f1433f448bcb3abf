"""The keys to the exercises: exercise 1.2a is the function `exercise_a` in `lesson_1_2.py`.

A student's copy of a lesson calls these by name, so a released exercise keeps its name and meaning.

A judge rounds a value before it sets it against a limit. Rounding to six places or more lets an
answer that lies on the limit pass, whatever its last bits. Rounding to fewer keeps a message from
showing a number that seems to meet the limit.
"""
