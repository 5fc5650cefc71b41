# The group database. Each function but getgruser returns an entry as a line of /etc/group, or "" if there is none.

function getgrnam(name)
{
    _gr_load()
    return name in _gr_by_name ? _gr_entries[_gr_by_name[name]] : ""
}

function getgrgid(gid)
{
    _gr_load()
    return gid in _gr_by_id ? _gr_entries[_gr_by_id[gid]] : ""
}

# Returns the names of the groups that list a user as a member, with spaces between them.
function getgruser(user)
{
    _gr_load()
    return user in _gr_of_user ? substr(_gr_of_user[user], 2) : ""
}

# Returns the next entry.
function getgrent()
{
    _gr_load()
    return _gr_next < _gr_size ? _gr_entries[++_gr_next] : ""
}

# Makes getgrent start again.
function endgrent()
{
    _gr_next = 0
}

function _gr_load(    command, callers_rs, line)
{
    if (_gr_loaded++)
        return
    command = "getent group 2> /dev/null || cat /etc/group"
    callers_rs = RS
    RS = "\n"
    while ((command | getline line) > 0)
        _gr_add(line)
    close(command)
    RS = callers_rs
}

# A large group may take several lines, which become one entry.
function _gr_add(line,    part, at, members, count)
{
    if (line ~ /^#/ || split(line, part, ":") < 3)
        return
    if (!(part[1] in _gr_by_name))
        _gr_entries[_gr_by_name[part[1]] = ++_gr_size] = line
    else if (part[4] != "")
        _gr_entries[_gr_by_name[part[1]]] = _gr_joined(getgrnam(part[1]), part[4])
    if (!(part[3] in _gr_by_id))
        _gr_by_id[part[3]] = _gr_by_name[part[1]]
    count = split(part[4], members, /[ \t]*,[ \t]*/)
    for (at = 1; at <= count; at++)
        _gr_of_user[members[at]] = _gr_of_user[members[at]] " " part[1]
}

function _gr_joined(entry, members)
{
    return entry (entry ~ /:$/ ? "" : ",") members
}
