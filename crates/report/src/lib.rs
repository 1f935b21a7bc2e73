//! Day reports and the study index, as HTML and JSON.
