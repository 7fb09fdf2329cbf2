// Package etcs is the language of Eurobalise telegrams: the header and packets
// of UNISIG SUBSET-026, chapters 7 and 8, for system versions 1.0 to 2.1.
//
// Two tables describe it, variables.go and packets.go. Everything else walks them:
//
//	user data  --Decode-------->            --Encode-->  user data
//	fields     --ParseFields--->  Telegram  --Fields-->  fields
//	YAML       --Template.Read->            --YAML---->  YAML
//	                                        --Tree, Permit, Diff-->  for people
package etcs
