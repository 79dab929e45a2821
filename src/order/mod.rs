//! The co-lex order of an automaton, for library users.
