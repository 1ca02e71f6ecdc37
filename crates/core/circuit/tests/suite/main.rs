mod arithmetic;
mod fragments;
