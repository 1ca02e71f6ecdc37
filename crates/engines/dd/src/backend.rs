//! The stores that a manager can work on.

use std::ops::{Deref, DerefMut};

use crate::limits::Limits;
use crate::native::NativeStore;
use crate::oxidd::OxiddStore;
use crate::store::Store;

/// Which BDD package holds the nodes and computes with them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Backend {
    /// orbcheck's own store, which is built for one thread.
    #[default]
    Native,
    /// OxiDD (Husung et al., TACAS 2024), as a second opinion.
    Oxidd,
}

/// A store of either kind. A `Box<dyn Store>` would not do: the drop check would then forbid the
/// engine to borrow a manager for as long as the manager borrows its poll function.
#[allow(clippy::large_enum_variant, reason = "there is one for each manager")]
pub enum AnyStore<'a> {
    Native(NativeStore<'a>),
    Oxidd(OxiddStore<'a>),
}

impl<'a> AnyStore<'a> {
    /// An empty store for this many levels.
    pub fn new(backend: Backend, levels: usize, limits: Limits<'a>) -> Self {
        match backend {
            Backend::Native => Self::Native(NativeStore::new(levels, limits)),
            Backend::Oxidd => Self::Oxidd(OxiddStore::new(levels, limits)),
        }
    }
}

impl<'a> Deref for AnyStore<'a> {
    type Target = dyn Store<'a> + 'a;

    #[inline]
    fn deref(&self) -> &Self::Target {
        match self {
            Self::Native(store) => store,
            Self::Oxidd(store) => store,
        }
    }
}

impl DerefMut for AnyStore<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        match self {
            Self::Native(store) => store,
            Self::Oxidd(store) => store,
        }
    }
}
