# Another FS: requests per user agent.
BEGIN { FS = "\"" }
{ agents[$6]++ }
END { for (agent in agents) print agents[agent], agent }
