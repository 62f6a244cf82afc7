"""Constants, time, frames, elements, Sun and Moon, the air's density, and the decorators of compiled code."""
