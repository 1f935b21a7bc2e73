//! Turns a week per sensor into a day per patient.
