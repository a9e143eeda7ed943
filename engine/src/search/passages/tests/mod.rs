mod damage;
mod oracle;
mod search;
