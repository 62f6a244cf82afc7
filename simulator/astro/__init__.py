"""Constants, time, frames, elements, Sun and Moon."""
