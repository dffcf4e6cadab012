//! Files on a web server.

use std::io::{self, ErrorKind};
use std::ops::Range;
use std::process;
use std::sync::Arc;
use std::time::Duration;

use ureq::Agent;
use ureq::http::{StatusCode, header};
use ureq::tls::{RootCerts, TlsConfig};

use super::{Fetched, RemoteFiles};
use crate::Manifest;

const CONNECT_TIME: Duration = Duration::from_secs(15);
const ANSWER_TIME: Duration = Duration::from_secs(20);
/// A range has a few megabytes. A whole file may take any time.
const RANGE_TIME: Duration = Duration::from_secs(120);
const LONGEST_PAUSE: Duration = Duration::from_secs(10);

pub struct WebFiles {
    /// The URL up to its query, and the query.
    url: (String, String),
    /// With the process that made it: a forked one must not share its connections.
    agent: (u32, Agent),
}

impl WebFiles {
    pub fn new(url: &str) -> Self {
        let url = url.split('#').next().unwrap_or_default().replace(' ', "%20");
        let (path, query) = url.split_at(url.find('?').unwrap_or(url.len()));
        Self { url: (path.into(), query.into()), agent: (process::id(), new_agent()) }
    }

    fn url_of(&self, name: &str) -> String {
        let (path, query) = &self.url;
        let folder = path.strip_suffix(Manifest::FILE_NAME).filter(|own| own.ends_with('/'));
        match name {
            "" => format!("{path}{query}"),
            _ => format!("{}/{name}{query}", folder.unwrap_or(path).trim_end_matches('/')),
        }
    }
}

#[expect(deprecated, reason = "the provider with post-quantum keys takes far longer to build")]
fn new_agent() -> Agent {
    let tls = TlsConfig::builder()
        .root_certs(RootCerts::PlatformVerifier)
        .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()));
    let config = Agent::config_builder()
        .tls_config(tls.build())
        .http_status_as_error(false)
        .user_agent(concat!("bigc/", env!("CARGO_PKG_VERSION")))
        .max_idle_connections(32)
        .max_idle_connections_per_host(32)
        .timeout_connect(Some(CONNECT_TIME))
        .timeout_recv_response(Some(ANSWER_TIME));
    config.build().into()
}

impl RemoteFiles for WebFiles {
    fn fetch(&self, name: &str, range: Range<u64>) -> io::Result<Fetched> {
        let agent = if self.agent.0 == process::id() { self.agent.1.clone() } else { new_agent() };
        let last = if range.end == u64::MAX { String::new() } else { (range.end - 1).to_string() };
        let request = agent
            .get(self.url_of(name))
            .header(header::RANGE, format!("bytes={}-{last}", range.start))
            .header(header::ACCEPT_ENCODING, "identity");
        let request = request.config().timeout_recv_body((range.start > 0).then_some(RANGE_TIME));
        let response = request.build().call().map_err(failure)?;
        let field = |name| response.headers().get(name)?.to_str().ok();
        let status = response.status();
        let (length, is_whole) = match status {
            StatusCode::PARTIAL_CONTENT => {
                let sent = field(header::CONTENT_RANGE).unwrap_or_default();
                if !sent.starts_with(&format!("bytes {}-", range.start)) {
                    return Err(io::Error::other(
                        "the server sent another range than was asked for",
                    ));
                }
                (sent.rsplit('/').next(), false)
            }
            // A server that knows ranges may answer so if the range is all of the file.
            StatusCode::OK => {
                let length = field(header::CONTENT_LENGTH);
                let is_asked = range.start == 0
                    && length
                        .and_then(|own| own.parse().ok())
                        .is_some_and(|own: u64| own <= range.end);
                (length, !is_asked || field(header::ACCEPT_RANGES) != Some("bytes"))
            }
            StatusCode::RANGE_NOT_SATISFIABLE => return Ok(Fetched::new(io::empty())),
            _ => {
                let pause = field(header::RETRY_AFTER).and_then(|seconds| seconds.parse().ok());
                std::thread::sleep(Duration::from_secs(pause.unwrap_or(0)).min(LONGEST_PAUSE));
                return Err(refusal(status));
            }
        };
        let tag = field(header::ETAG).or(field(header::LAST_MODIFIED));
        let version = format!("{length:?} {tag:?}");
        Ok(Fetched { body: Box::new(response.into_body().into_reader()), is_whole, version })
    }
}

fn refusal(status: StatusCode) -> io::Error {
    let kind = match status.as_u16() {
        404 | 410 => ErrorKind::NotFound,
        401 | 403 => ErrorKind::PermissionDenied,
        408 | 429 | 500.. => ErrorKind::ResourceBusy,
        _ => ErrorKind::Other,
    };
    io::Error::new(kind, format!("the server answered {status}"))
}

/// Some of the client's own messages would show the URL.
fn failure(error: ureq::Error) -> io::Error {
    match error {
        ureq::Error::Io(cause) => cause,
        ureq::Error::Timeout(_) => io::Error::new(ErrorKind::TimedOut, "the server did not answer"),
        ureq::Error::BadUri(_) | ureq::Error::Http(_) => io::Error::other("it is no valid URL"),
        ureq::Error::Protocol(_) => io::Error::other("the server's answer is malformed"),
        other => io::Error::other(other.to_string()),
    }
}
