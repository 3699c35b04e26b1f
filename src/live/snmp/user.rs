//! SNMP v3's messages (RFC 3412), signed and encrypted for one user of one agent (RFC 3414).

use std::time::Instant;

use super::ber::{self, Reader};
use super::keys::{Cipher, Hash, Nonce};
use super::pdu::Reply;
use crate::control::Values;
use crate::error::{Error, Result, bad};

const VERSION: u32 = 3;
const USER_BASED_MODEL: u32 = 3;
const LARGEST_DATAGRAM: u32 = 65_507;
const SIGNED: u8 = 1;
const ENCRYPTED: u8 = 2;
const REPORTABLE: u8 = 4;
/// `usmStats`. The number after it says what a report is about.
const REPORTS: &[u64] = &[1, 3, 6, 1, 6, 3, 15, 1, 1];

/// An agent, as it describes itself.
struct Engine {
    id: Vec<u8>,
    boots: u32,
    /// Its clock, in seconds, when it was heard.
    time: u32,
    heard: Instant,
}

pub struct User {
    name: String,
    auth: Option<(Hash, String)>,
    privacy: Option<(Cipher, String)>,
    engine: Engine,
    /// For signing and for encrypting. Empty until the agent is known.
    keys: [Vec<u8>; 2],
    salt: u64,
}

impl User {
    pub fn new(values: &Values, salt: u64) -> Result<Self> {
        let (name, auth, privacy) = (values.text("user"), values.text("auth-password"), values.text("priv-password"));
        if name.is_empty()
            || auth.is_empty() && !privacy.is_empty()
            || [auth, privacy].iter().any(|password| (1..8).contains(&password.len()))
        {
            return Err(bad!(
                "SNMP v3 needs a user, passwords of 8 characters or more, and for privacy an authentication password too"
            ));
        }
        let (hash, cipher) = (values.get("auth")?, values.get("priv")?);
        Ok(Self {
            name: name.to_owned(),
            auth: (!auth.is_empty()).then(|| (hash, auth.to_owned())),
            privacy: (!privacy.is_empty()).then(|| (cipher, privacy.to_owned())),
            engine: Engine { id: Vec::new(), boots: 0, time: 0, heard: Instant::now() },
            keys: Default::default(),
            salt,
        })
    }

    /// Until it does, a request can only ask who the agent is.
    pub fn knows_the_agent(&self) -> bool {
        !self.engine.id.is_empty()
    }

    fn level(&self) -> u8 {
        let flag = |wanted: bool, bit: u8| if wanted && self.knows_the_agent() { bit } else { 0 };
        flag(self.auth.is_some(), SIGNED) | flag(self.privacy.is_some(), ENCRYPTED)
    }

    /// What to try when the agent answers that the user may not read.
    pub fn advice_on_refusal(&self) -> String {
        match (&self.auth, &self.privacy) {
            (None, _) => format!("the user `{}` needs a password", self.name),
            (_, None) => format!("the user `{}` needs a privacy password too, or may not read this", self.name),
            _ => format!("the user `{}` may not read this", self.name),
        }
    }

    pub fn wrap(&mut self, id: u32, pdu: &[u8]) -> Result<Vec<u8>> {
        let (level, boots) = (self.level(), self.engine.boots);
        let time = self.engine.time.saturating_add(self.engine.heard.elapsed().as_secs() as u32);
        let mut data = ber::sequence(&[&ber::bytes(&self.engine.id), &ber::bytes(b""), pdu]);
        let mut salt = Vec::new();
        if let Some((cipher, _)) = self.privacy.as_ref().filter(|_| level & ENCRYPTED != 0) {
            self.salt = self.salt.wrapping_add(1);
            let nonce = Nonce { boots, time, salt: cipher.salt(boots, self.salt) };
            let encrypted =
                cipher.encrypt(&self.keys[1], nonce, data).ok_or_else(|| Error::system("encryption failed"))?;
            (data, salt) = (ber::bytes(&encrypted), nonce.salt.to_vec());
        }
        let name = if self.knows_the_agent() { self.name.as_bytes() } else { b"" };
        let message = |signature: &[u8]| {
            let header = [ber::integer(id), ber::integer(LARGEST_DATAGRAM), ber::bytes(&[level | REPORTABLE])].concat();
            let header = ber::sequence(&[&header, &ber::integer(USER_BASED_MODEL)]);
            let engine = [ber::bytes(&self.engine.id), ber::integer(boots), ber::integer(time)].concat();
            let security = ber::sequence(&[&engine, &ber::bytes(name), &ber::bytes(signature), &ber::bytes(&salt)]);
            ber::sequence(&[&ber::integer(VERSION), &header, &ber::bytes(&security), &data])
        };
        Ok(match self.auth.as_ref().filter(|_| level & SIGNED != 0) {
            Some((hash, _)) => message(&hash.signature(&self.keys[0], &message(&vec![0; hash.signature_length()]))),
            None => message(&[]),
        })
    }

    /// `signature` is a part of `datagram`, which was signed with zeros in its place.
    fn is_genuine(&self, datagram: &[u8], signature: &[u8]) -> bool {
        let start = signature.as_ptr().addr() - datagram.as_ptr().addr();
        let mut unsigned = datagram.to_vec();
        unsigned[start..][..signature.len()].fill(0);
        self.auth.as_ref().is_some_and(|(hash, _)| hash.signature(&self.keys[0], &unsigned) == signature)
    }

    /// The reply to the message `id`, or `None` if this is the reply to another.
    pub fn unwrap(&mut self, id: u32, datagram: &[u8]) -> Result<Option<Reply>> {
        let mut message = Reader(datagram).sequence()?;
        if message.integer()? != VERSION {
            return Err(bad!("it is of another SNMP version"));
        }
        let mut header = message.sequence()?;
        let (answers, _largest, flags) = (header.integer()?, header.integer()?, header.bytes()?);
        if answers != id {
            return Ok(None);
        }
        let level = flags.first().map_or(0, |flags| flags & (SIGNED | ENCRYPTED));
        let mut security = Reader(message.bytes()?).sequence()?;
        let (engine, boots, time) = (security.bytes()?, security.integer()?, security.integer()?);
        let (_name, signature, salt) = (security.bytes()?, security.bytes()?, security.bytes()?);
        if level & SIGNED != 0 && !self.is_genuine(datagram, signature) {
            return Err(bad!("its signature is wrong"));
        }
        let decrypted;
        if level & ENCRYPTED != 0 {
            let (data, cipher) = (message.bytes()?, self.privacy.as_ref().filter(|_| self.knows_the_agent()));
            let decrypt = |(cipher, _): &(Cipher, String)| {
                cipher.decrypt(&self.keys[1], Nonce { boots, time, salt: salt.try_into().ok()? }, data.to_vec())
            };
            decrypted = cipher.and_then(decrypt).ok_or_else(|| bad!("it cannot be decrypted"))?;
            message = Reader(&decrypted);
        }
        let mut scoped = message.sequence()?;
        let (_context_engine, _context) = (scoped.bytes()?, scoped.bytes()?);
        let reply = Reply::decode(scoped)?;
        // An agent cannot sign the report that it does not know our key. Anything else must be as safe as the request.
        if !reply.is_report && level != self.level() {
            return Err(bad!("it is not signed and encrypted as the request was"));
        }
        if level & SIGNED != 0 || !self.knows_the_agent() {
            self.hear(Engine { id: engine.to_vec(), boots, time, heard: Instant::now() });
        }
        Ok(Some(reply))
    }

    fn hear(&mut self, engine: Engine) {
        if let Some((hash, password)) = self.auth.as_ref().filter(|_| engine.id != self.engine.id) {
            let privacy = self.privacy.as_ref().map(|(_, password)| hash.key(password.as_bytes(), &engine.id));
            self.keys = [hash.key(password.as_bytes(), &engine.id), privacy.unwrap_or_default()];
        }
        self.engine = engine;
    }

    /// Why the agent refused, unless it only told its name or its clock, and the request can be sent again.
    pub fn complaint(&self, report: &Reply) -> Option<String> {
        let subject = report.bindings.first().map_or(&[][..], |binding| &binding.0);
        Some(match subject.strip_prefix(REPORTS) {
            Some([2 | 4, ..]) => return None,
            Some([1, ..]) => format!("the user `{}` has other passwords there: fewer, or more", self.name),
            Some([3, ..]) => format!("unknown user `{}`", self.name),
            Some([5, ..]) => "the authentication password or protocol is wrong".to_owned(),
            Some([6, ..]) => "the privacy password or cipher is wrong".to_owned(),
            _ => format!("it reports {}", crate::text::join(subject, ".")),
        })
    }
}
