//! IUPAC codes as sets of bases.

/// Each code at the index of its set: A is 1, C 2, G 4 and T 8.
pub(super) const IUPAC: &[u8; 16] = b"?ACMGRSVTWYHKDBN";

/// The bases that each byte allows, or 0 if it is no code.
pub(super) const BASES: [u8; 256] = {
    let mut table = [0; 256];
    let mut set = 1;
    while set < 16 {
        table[IUPAC[set] as usize] = set as u8;
        table[IUPAC[set].to_ascii_lowercase() as usize] = set as u8;
        set += 1;
    }
    table[b'U' as usize] = 8;
    table[b'u' as usize] = 8;
    table
};

/// The other strand. Bytes that are no codes are their own complements.
pub(crate) fn reverse_complement(bases: &[u8]) -> Vec<u8> {
    let complement = |&byte: &u8| match BASES[usize::from(byte)] {
        0 => byte,
        set => IUPAC[usize::from(set.reverse_bits() >> 4)],
    };
    bases.iter().rev().map(complement).collect()
}
