//! A read-only SNMP client that gives up rather than hangs.

use std::net::SocketAddr;
use std::time::Duration;

use snmp2::v3::{Auth, AuthProtocol, Cipher, Security};
use snmp2::{Oid, SyncSession};

use crate::control::{Control, Values, contain_panic};
use crate::error::{Error, Result, bad};
use crate::text::join;

const LONGEST_WALK: usize = 200_000;
/// SNMP v1's answer past the end of the MIB.
const NO_SUCH_NAME: u32 = 2;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Value {
    Bytes(Vec<u8>),
    Number(u64),
    Address([u8; 4]),
    /// Absent, or of a type that discovery never asks for.
    Nothing,
}

/// Object ids, with their values.
type Bindings = Vec<(Vec<u64>, Value)>;

pub struct Agent<'a> {
    session: SyncSession,
    address: SocketAddr,
    values: &'a Values,
    control: &'a Control,
}

fn security(values: &Values) -> Result<Security> {
    let (user, auth, privacy) = (values.text("user"), values.text("auth-password"), values.text("priv-password"));
    if user.is_empty()
        || auth.is_empty() && !privacy.is_empty()
        || [auth, privacy].iter().any(|password| (1..8).contains(&password.len()))
    {
        return Err(bad!(
            "SNMP v3 needs a user, passwords of 8 characters or more, and for privacy an authentication password too"
        ));
    }
    let hashes = [
        ("md5", AuthProtocol::Md5),
        ("sha", AuthProtocol::Sha1),
        ("sha-256", AuthProtocol::Sha256),
        ("sha-512", AuthProtocol::Sha512),
    ];
    let hash = hashes.into_iter().find(|hash| hash.0 == values.text("auth")).map_or(AuthProtocol::Sha1, |hash| hash.1);
    let level = match (auth.is_empty(), privacy.is_empty()) {
        (true, _) => Auth::NoAuthNoPriv,
        (false, true) => Auth::AuthNoPriv,
        (false, false) => Auth::AuthPriv {
            cipher: if values.text("priv") == "des" { Cipher::Des } else { Cipher::Aes128 },
            privacy_password: privacy.into(),
        },
    };
    Ok(Security::new(user.as_bytes(), auth.as_bytes()).with_auth_protocol(hash).with_auth(level))
}

impl<'a> Agent<'a> {
    pub fn connect(address: SocketAddr, values: &'a Values, control: &'a Control) -> Result<Self> {
        let (timeout, community) =
            (Some(Duration::from_secs_f64(values.get("timeout")?)), values.text("community").as_bytes());
        let first_id = (std::process::id() & 0xFFFF).cast_signed() << 12;
        let session = match values.text("version") {
            "1" => SyncSession::new_v1(address, community, timeout, first_id),
            "2c" => SyncSession::new_v2c(address, community, timeout, first_id),
            _ => SyncSession::new_v3(address, timeout, first_id, security(values)?),
        };
        let mut agent = Self {
            session: session.map_err(|error| Error::system(format!("cannot reach {address}: {error}")))?,
            address,
            values,
            control,
        };
        agent.retry(SyncSession::init)?;
        Ok(agent)
    }

    fn malformed(&self, what: impl std::fmt::Display) -> Error {
        bad!("{} sent a malformed reply: {what}", self.address)
    }

    fn retry<T>(&mut self, mut request: impl FnMut(&mut SyncSession) -> Result<T, snmp2::Error>) -> Result<T> {
        use snmp2::Error::{AuthFailure, AuthUpdated, Crypto, Receive, RequestIdMismatch, Send};
        let mut tries = 1 + self.values.get::<u32>("retries")?;
        // A late answer to an earlier try, or news of the agent's clock, is not a try.
        for _ in 0..tries + 4 {
            self.control.check()?;
            match contain_panic(|| Ok(request(&mut self.session)))
                .map_err(|_| self.malformed("it cannot be decoded"))?
            {
                Ok(answer) => return Ok(answer),
                Err(AuthUpdated | RequestIdMismatch) => {}
                Err(Receive | Send) if tries > 1 => tries -= 1,
                Err(Receive | Send) => break,
                Err(AuthFailure(_) | Crypto(_)) => {
                    return Err(bad!("{} refused the user, a password or a protocol", self.address));
                }
                Err(other) => return Err(self.malformed(other)),
            }
        }
        let secret = if self.values.text("version") == "3" { "privacy password" } else { "community" };
        Err(Error::system(format!("{} did not answer in time; a wrong {secret} looks the same", self.address)))
    }

    fn exchange(
        &mut self,
        name: &[u64],
        send: impl for<'s> Fn(&'s mut SyncSession, &Oid<'_>) -> Result<snmp2::Pdu<'s>, snmp2::Error>,
    ) -> Result<Option<Bindings>> {
        let oid = Oid::from(name).map_err(|_| self.malformed("a name is not an object identifier"))?;
        let binding = |(name, value): (Oid<'_>, snmp2::Value<'_>)| {
            let value = match value {
                snmp2::Value::OctetString(bytes) => Value::Bytes(bytes.to_vec()),
                snmp2::Value::IpAddress(address) => Value::Address(address),
                snmp2::Value::Unsigned32(number) | snmp2::Value::Counter32(number) => Value::Number(number.into()),
                snmp2::Value::Integer(number) => u64::try_from(number).map_or(Value::Nothing, Value::Number),
                _ => Value::Nothing,
            };
            Some((name.iter()?.collect(), value))
        };
        match self.retry(|session| {
            send(session, &oid)
                .map(|reply| (reply.error_status, reply.varbinds.map(binding).collect::<Option<Vec<_>>>()))
        })? {
            (0, Some(bindings)) if !bindings.is_empty() => Ok(Some(bindings)),
            (0, _) => Err(self.malformed("it holds no value")),
            (NO_SUCH_NAME, _) => Ok(None),
            (status, _) => Err(bad!("{} answered with SNMP error {status}", self.address)),
        }
    }

    pub fn get(&mut self, name: &[u64]) -> Result<Value> {
        Ok(self.exchange(name, snmp2::SyncSession::get)?.map_or(Value::Nothing, |mut bindings| bindings.remove(0).1))
    }

    /// Each value under `root`, with the rest of its name.
    pub fn walk(&mut self, root: &[u64]) -> Result<Vec<(Vec<u64>, Value)>> {
        let (bulk, mut last, mut found) = (self.values.text("version") != "1", root.to_vec(), Vec::new());
        while let Some(bindings) = self
            .exchange(&last, |session, oid| if bulk { session.getbulk(&[oid], 0, 8) } else { session.getnext(oid) })?
        {
            for (name, value) in bindings {
                if value == Value::Nothing && name == last || name > last && !name.starts_with(root) {
                    return Ok(found);
                } else if name <= last || found.len() >= LONGEST_WALK {
                    return Err(bad!(
                        "the walk of {} on {} does not advance, or does not end",
                        join(root, "."),
                        self.address
                    ));
                }
                found.push((name[root.len()..].to_vec(), value));
                last = name;
            }
        }
        Ok(found)
    }
}
