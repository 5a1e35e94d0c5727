<red>
  <blue><red/><grey><blue/></grey></blue>
  <red><blue/><grey/></red>
  <red><grey><blue/></grey></red>
</red>
