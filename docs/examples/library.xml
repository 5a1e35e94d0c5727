<library city="Ghent">
  <shelf id="s1">
    <book id="b1" year="1871" xml:lang="en-GB">
      <title>Middlemarch</title>
      <author>George Eliot</author>
    </book>
    <book id="b2" year="1889" xml:lang="en">
      <title> The  Wrong Box </title>
      <author>Robert Louis Stevenson</author>
      <author>Lloyd Osbourne</author>
    </book>
  </shelf>
  <shelf id="s2">
    <book id="b3" xml:lang="nl">
      <title>Beatrijs</title>
      <note><b>Form:</b>verse<br/>1038 lines</note>
    </book>
  </shelf>
</library>
