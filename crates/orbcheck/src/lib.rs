//! A symbolic model checker for SMV and BIP models.
