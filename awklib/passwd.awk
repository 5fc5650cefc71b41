# The user database. Each function returns an entry as a line of /etc/passwd, or "" if there is none.

function getpwnam(name)
{
    _pw_load()
    return name in _pw_by_name ? _pw_by_name[name] : ""
}

function getpwuid(uid)
{
    _pw_load()
    return uid in _pw_by_id ? _pw_by_id[uid] : ""
}

# Returns the next entry.
function getpwent()
{
    _pw_load()
    return _pw_next < _pw_size ? _pw_entries[++_pw_next] : ""
}

# Makes getpwent start again.
function endpwent()
{
    _pw_next = 0
}

function _pw_load(    command, callers_rs, line, part)
{
    if (_pw_loaded++)
        return
    command = "getent passwd 2> /dev/null || cat /etc/passwd"
    callers_rs = RS
    RS = "\n"
    while ((command | getline line) > 0) {
        if (line ~ /^#/ || split(line, part, ":") < 3)
            continue
        _pw_entries[++_pw_size] = line
        # As in C, the first of several entries is the one that is found.
        if (!(part[1] in _pw_by_name))
            _pw_by_name[part[1]] = line
        if (!(part[3] in _pw_by_id))
            _pw_by_id[part[3]] = line
    }
    close(command)
    RS = callers_rs
}
