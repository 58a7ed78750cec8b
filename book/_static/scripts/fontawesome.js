// In place of the theme's 1.5 MB script, whose icons its web font also draws.
