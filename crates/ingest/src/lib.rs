//! Recognises wearable recordings by content and reads them in bounded memory.
