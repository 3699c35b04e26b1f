//! The keys, digests and ciphers of SNMP v3's user-based security: RFC 3414, 3826 (AES) and 7860 (SHA-2).

use aes::Aes128;
use aes::cipher::block_padding::NoPadding;
use aes::cipher::{BlockModeDecrypt, BlockModeEncrypt, KeyIvInit};
use des::Des;
use hmac::digest::Digest;
use hmac::{EagerHash, Hmac, KeyInit, Mac};

use crate::text::keywords;

keywords! {
    pub enum Hash {
        Sha1 = "sha",
        Md5 = "md5",
        Sha256 = "sha-256",
        Sha512 = "sha-512",
    }
}

keywords! {
    pub enum Cipher {
        Aes = "aes",
        Des = "des",
    }
}

/// RFC 3414, A.2: the password is repeated to a megabyte, and the result is tied to one agent.
fn localize<D: Digest>(password: &[u8], engine: &[u8]) -> Vec<u8> {
    let master = D::digest(password.iter().copied().cycle().take(1 << 20).collect::<Vec<u8>>());
    D::digest([&master, engine, &master].concat()).to_vec()
}

fn sign<D: EagerHash>(key: &[u8], message: &[u8]) -> Vec<u8> {
    // HMAC takes a key of any length.
    Hmac::<D>::new_from_slice(key).map_or(Vec::new(), |mac| mac.chain_update(message).finalize().into_bytes().to_vec())
}

impl Hash {
    /// At least 16 bytes.
    pub fn key(self, password: &[u8], engine: &[u8]) -> Vec<u8> {
        match self {
            Self::Md5 => localize::<md5::Md5>(password, engine),
            Self::Sha1 => localize::<sha1::Sha1>(password, engine),
            Self::Sha256 => localize::<sha2::Sha256>(password, engine),
            Self::Sha512 => localize::<sha2::Sha512>(password, engine),
        }
    }

    pub fn signature_length(self) -> usize {
        match self {
            Self::Md5 | Self::Sha1 => 12,
            Self::Sha256 => 24,
            Self::Sha512 => 48,
        }
    }

    pub fn signature(self, key: &[u8], message: &[u8]) -> Vec<u8> {
        let mut whole = match self {
            Self::Md5 => sign::<md5::Md5>(key, message),
            Self::Sha1 => sign::<sha1::Sha1>(key, message),
            Self::Sha256 => sign::<sha2::Sha256>(key, message),
            Self::Sha512 => sign::<sha2::Sha512>(key, message),
        };
        whole.resize(self.signature_length(), 0);
        whole
    }
}

/// What makes one message's encryption differ from another's.
#[derive(Debug, Clone, Copy)]
pub struct Nonce {
    pub boots: u32,
    pub time: u32,
    pub salt: [u8; 8],
}

impl Nonce {
    fn for_aes(self) -> Vec<u8> {
        [&self.boots.to_be_bytes()[..], &self.time.to_be_bytes(), &self.salt].concat()
    }

    fn for_des(self, key: &[u8]) -> Vec<u8> {
        key[8..16].iter().zip(self.salt).map(|(key, salt)| key ^ salt).collect()
    }
}

impl Cipher {
    /// `counter` never repeats.
    pub fn salt(self, boots: u32, counter: u64) -> [u8; 8] {
        match self {
            Self::Aes => counter,
            Self::Des => u64::from(boots) << 32 | counter & 0xFFFF_FFFF,
        }
        .to_be_bytes()
    }

    pub fn encrypt(self, key: &[u8], nonce: Nonce, mut data: Vec<u8>) -> Option<Vec<u8>> {
        match self {
            Self::Aes => {
                cfb_mode::Encryptor::<Aes128>::new_from_slices(&key[..16], &nonce.for_aes()).ok()?.encrypt(&mut data);
            }
            Self::Des => {
                let length = data.len().next_multiple_of(8);
                data.resize(length, 0);
                let cipher = cbc::Encryptor::<Des>::new_from_slices(&key[..8], &nonce.for_des(key)).ok()?;
                cipher.encrypt_padded::<NoPadding>(&mut data, length).ok()?;
            }
        }
        Some(data)
    }

    pub fn decrypt(self, key: &[u8], nonce: Nonce, mut data: Vec<u8>) -> Option<Vec<u8>> {
        match self {
            Self::Aes => {
                cfb_mode::Decryptor::<Aes128>::new_from_slices(&key[..16], &nonce.for_aes()).ok()?.decrypt(&mut data);
            }
            Self::Des => {
                let cipher = cbc::Decryptor::<Des>::new_from_slices(&key[..8], &nonce.for_des(key)).ok()?;
                cipher.decrypt_padded::<NoPadding>(&mut data).ok()?;
            }
        }
        Some(data)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_are_those_of_rfc_3414() {
        let key = |hash: Hash| hash.key(b"maplesyrup", &[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2]);
        assert_eq!(key(Hash::Md5)[..4], [0x52, 0x6F, 0x5E, 0xED]);
        assert_eq!(key(Hash::Sha1)[..4], [0x66, 0x95, 0xFE, 0xBC]);
    }
}
